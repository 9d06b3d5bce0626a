<!-- A spherical pendulum, 0.2 kg at 0.5 m, on a puck of 1 kg that is pushed both ways. Zero is upright. -->
<mujoco model="puck">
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
    <body name="puck" pos="0 0 0.04">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 1 0"/>
      <geom type="cylinder" pos="0 0 -0.02" size="0.12 0.02" mass="1" rgba="0.15 0.4 0.75 1"/>
      <body name="pendulum">
        <joint name="lean_x" axis="0 1 0"/>
        <joint name="lean_y" axis="-1 0 0"/>
        <geom fromto="0 0 0 0 0 0.5" size="0.008" mass="0.01"/>
        <geom type="sphere" pos="0 0 0.5" size="0.04" mass="0.2" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 0.5" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="x" joint="x" ctrllimited="true" ctrlrange="-20 20"/>
    <motor name="y" joint="y" ctrllimited="true" ctrlrange="-20 20"/>
  </actuator>
</mujoco>
