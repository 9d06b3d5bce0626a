<!-- Two rods of 1 kg and 1 m, driven at the elbow. Zero is upright. -->
<mujoco model="acrobot">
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
    <material name="plain" rgba="0.84 0.86 0.9 1" specular="0"/>
  </asset>
  <worldbody>
    <light directional="true" pos="-1 -3 4" dir="0.3 1 -0.5" diffuse="0.25 0.25 0.25"/>
    <geom name="wall" type="plane" pos="0 0.2 2.2" zaxis="0 -1 0" size="0 0 1" material="plain" rgba="0.84 0.86 0.9 1"/>
    <geom name="plate" type="box" pos="0 0.19 2.2" size="0.16 0.01 0.16"/>
    <geom type="cylinder" fromto="0 -0.06 2.2 0 0.2 2.2" size="0.06"/>
    <body name="upper" pos="0 0 2.2">
      <joint name="shoulder" axis="0 1 0"/>
      <geom fromto="0 0 0 0 0 1" size="0.04" mass="1" rgba="0.15 0.4 0.75 1"/>
      <body name="lower" pos="0 0 1">
        <joint name="elbow" axis="0 1 0"/>
        <geom type="cylinder" fromto="0 -0.06 0 0 0.06 0" size="0.06" mass="0"/>
        <geom fromto="0 0 0 0 0 1" size="0.04" mass="1" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 1" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="elbow" joint="elbow" ctrllimited="true" ctrlrange="-20 20"/>
  </actuator>
</mujoco>
