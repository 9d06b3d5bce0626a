<!-- A Furuta pendulum: a driven arm turns about the vertical and carries a free rod. Zero is upright. -->
<mujoco model="furuta">
  <option timestep="0.001" integrator="RK4"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.5 0.5 0.5"/>
    <rgba haze="0.86 0.9 0.95 1"/>
  </visual>
  <default>
    <geom type="capsule" contype="0" conaffinity="0" rgba="0.45 0.5 0.55 1"/>
  </default>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.62 0.75 0.93" rgb2="1 1 1" width="32" height="192"/>
    <material name="plain" rgba="0.8 0.81 0.83 1" emission="0.2" specular="0"/>
  </asset>
  <worldbody>
    <light directional="true" pos="0.3 -1 2" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="plain" rgba="0.8 0.81 0.83 1"/>
    <geom type="cylinder" fromto="0 0 0 0 0 0.38" size="0.035"/>
    <body name="arm" pos="0 0 0.4">
      <joint name="arm" axis="0 0 1" armature="0.001"/>
      <geom fromto="0 0 0 0 -0.25 0" size="0.012" mass="0.2" rgba="0.15 0.4 0.75 1"/>
      <body name="pendulum" pos="0 -0.25 0">
        <joint name="pendulum" axis="0 1 0"/>
        <geom fromto="0 0 0 0 0 0.3" size="0.008" mass="0.1" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 0.3" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="arm" joint="arm" ctrllimited="true" ctrlrange="-1 1"/>
  </actuator>
</mujoco>
