<!-- The double pendulum of the DFKI Underactuated Robotics Lab, driven at the elbow. Zero is upright.
     The figures are their design C.1, model 1.1 (github.com/dfki-ric-underactuated-lab/double_pendulum,
     BSD-3-Clause), with the inertias moved to the centres of mass. -->
<mujoco model="dfki_acrobot">
  <option timestep="0.002" integrator="RK4"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.5 0.5 0.5"/>
  </visual>
  <default>
    <geom type="capsule" contype="0" conaffinity="0" rgba="0.45 0.5 0.55 1"/>
  </default>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.55 0.68 0.85" rgb2="0.95 0.96 0.98" width="32" height="192"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.8 0.81 0.83" rgb2="0.72 0.74 0.77" width="64" height="64"/>
    <material name="floor" texture="tiles" texuniform="true" texrepeat="4 4"/>
  </asset>
  <worldbody>
    <light directional="true" pos="0.3 -1 2" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="floor" rgba="1 1 1 1"/>
    <geom fromto="0 0.06 0 0 0.06 0.56" size="0.012"/>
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
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="elbow" joint="elbow" ctrllimited="true" ctrlrange="-6 6"/>
  </actuator>
</mujoco>
