<!-- Two rods of 1 kg and 1 m, driven at the elbow. Zero is upright. -->
<mujoco model="acrobot">
  <option timestep="0.001" integrator="RK4"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.5 0.5 0.5"/>
  </visual>
  <default>
    <geom type="capsule" contype="0" conaffinity="0" rgba="0.45 0.5 0.55 1"/>
  </default>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.55 0.68 0.85" rgb2="0.95 0.96 0.98" width="32" height="192"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.8 0.81 0.83" rgb2="0.72 0.74 0.77" width="64" height="64"/>
    <material name="floor" texture="tiles" texuniform="true" texrepeat="1 1"/>
  </asset>
  <worldbody>
    <light directional="true" pos="1 -3 6" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="floor" rgba="1 1 1 1"/>
    <geom fromto="0 0.15 0 0 0.15 2.2" size="0.04"/>
    <geom type="cylinder" fromto="0 -0.06 2.2 0 0.15 2.2" size="0.06"/>
    <body name="upper" pos="0 0 2.2">
      <joint name="shoulder" axis="0 1 0"/>
      <geom fromto="0 0 0 0 0 1" size="0.04" mass="1" rgba="0.15 0.4 0.75 1"/>
      <body name="lower" pos="0 0 1">
        <joint name="elbow" axis="0 1 0"/>
        <geom type="cylinder" fromto="0 -0.06 0 0 0.06 0" size="0.06" mass="0"/>
        <geom fromto="0 0 0 0 0 1" size="0.04" mass="1" rgba="0.9 0.45 0.1 1"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="elbow" joint="elbow" ctrllimited="true" ctrlrange="-20 20"/>
  </actuator>
</mujoco>
