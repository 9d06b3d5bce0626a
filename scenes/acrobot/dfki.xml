<!-- The double pendulum of the DFKI Underactuated Robotics Lab, driven at the elbow. Zero is upright.
     The figures are their design C.1, model 1.1 (github.com/dfki-ric-underactuated-lab/double_pendulum,
     BSD-3-Clause), with the inertias moved to the centres of mass. -->
<mujoco model="dfki_acrobot">
  <option timestep="0.002" integrator="RK4"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.5 0.5 0.5"/>
    <rgba haze="0.86 0.9 0.95 1"/>
  </visual>
  <default>
    <geom type="capsule" contype="0" conaffinity="0" rgba="0.45 0.5 0.55 1"/>
  </default>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.62 0.75 0.93" rgb2="1 1 1" width="32" height="192"/>
    <material name="plain" rgba="0.84 0.86 0.9 1" specular="0"/>
  </asset>
  <worldbody>
    <light directional="true" pos="-0.3 -1 1" dir="0.3 1 -0.5" diffuse="0.25 0.25 0.25"/>
    <geom name="wall" type="plane" pos="0 0.06 0.56" zaxis="0 -1 0" size="0 0 1" material="plain" rgba="0.84 0.86 0.9 1"/>
    <geom name="plate" type="box" pos="0 0.057 0.56" size="0.045 0.003 0.045"/>
    <geom type="cylinder" fromto="0 -0.015 0.56 0 0.06 0.56" size="0.018"/>
    <body name="upper" pos="0 0 0.56">
      <joint name="shoulder" axis="0 1 0"/>
      <inertial pos="0 0 0.2" mass="0.5234602302" diaginertia="0.0109487904 0.0109487904 0.0109487904"/>
      <geom fromto="0 0 0 0 0 0.2" size="0.01" rgba="0.15 0.4 0.75 1"/>
      <body name="lower" pos="0 0 0.2">
        <joint name="elbow" axis="0 1 0"/>
        <inertial pos="0 0 0.2556930544" mass="0.6255677234" diaginertia="0.0099708947 0.0099708947 0.0099708947"/>
        <geom type="cylinder" fromto="0 -0.02 0 0 0.02 0" size="0.025"/>
        <geom fromto="0 0 0 0 0 0.3" size="0.01" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 0.3" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="elbow" joint="elbow" ctrllimited="true" ctrlrange="-6 6"/>
  </actuator>
</mujoco>
