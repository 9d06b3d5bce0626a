<!-- A cube of 14 cm with one reaction wheel. It stands on an edge, held there by friction alone. -->
<mujoco model="cube">
  <option timestep="0.001"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.5 0.5 0.5"/>
    <rgba haze="0.86 0.9 0.95 1"/>
  </visual>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.62 0.75 0.93" rgb2="1 1 1" width="32" height="192"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.84 0.85 0.87" rgb2="0.76 0.77 0.8" width="256" height="256"/>
    <material name="tiles" texture="tiles" texrepeat="4 4" texuniform="true" emission="0.2" specular="0"/>
  </asset>
  <worldbody>
    <light directional="true" pos="1 -3 6" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom name="floor" type="plane" size="0 0 1" material="tiles"/>
    <body name="frame" pos="0 0 0.1">
      <freejoint/>
      <geom type="box" size="0.0707107 0.07 0.0707107" euler="0 45 0" mass="0.5" rgba="0.15 0.4 0.75 0.55"/>
      <site name="tip" pos="0 0 0.1" rgba="0 0 0 0"/>
      <body name="wheel">
        <joint name="wheel" axis="0 1 0"/>
        <geom type="cylinder" zaxis="0 1 0" size="0.065 0.006" mass="0.2" rgba="0.9 0.45 0.1 1"/>
        <geom type="box" size="0.06 0.007 0.006" mass="0" rgba="0.15 0.15 0.15 1"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="wheel" joint="wheel" ctrllimited="true" ctrlrange="-0.2 0.2"/>
  </actuator>
</mujoco>
