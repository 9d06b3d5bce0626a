<!-- A cart of 1 kg with two rods of 0.2 kg and 0.5 m, one on the other. Zero is upright. -->
<mujoco model="double_cartpole">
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
    <light directional="true" pos="1 -3 6" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="plain" rgba="0.8 0.81 0.83 1"/>
    <geom fromto="-6 0.1 1.2 6 0.1 1.2" size="0.02"/>
    <body name="cart" pos="0 0 1.2">
      <joint name="cart" type="slide" axis="1 0 0"/>
      <geom type="box" pos="0 0.1 0" size="0.15 0.07 0.06" mass="1" rgba="0.15 0.4 0.75 1"/>
      <body name="lower">
        <joint name="lower" axis="0 1 0"/>
        <geom fromto="0 0 0 0 0 0.5" size="0.02" mass="0.2" rgba="0.9 0.45 0.1 1"/>
        <body name="upper" pos="0 -0.04 0.5">
          <joint name="upper" axis="0 1 0"/>
          <geom fromto="0 0 0 0 0 0.5" size="0.02" mass="0.2" rgba="0.1 0.6 0.45 1"/>
          <site name="tip" pos="0 0 0.5" rgba="0 0 0 0"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="cart" joint="cart" ctrllimited="true" ctrlrange="-40 40"/>
  </actuator>
</mujoco>
