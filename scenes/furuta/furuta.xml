<!-- A Furuta pendulum: a driven arm turns about the vertical and carries a free rod. Zero is upright. -->
<mujoco model="furuta">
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
    <material name="floor" texture="tiles" texuniform="true" texrepeat="5 5"/>
  </asset>
  <worldbody>
    <light directional="true" pos="0.3 -1 2" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="floor" rgba="1 1 1 1"/>
    <geom type="cylinder" fromto="0 0 0 0 0 0.38" size="0.035"/>
    <body name="arm" pos="0 0 0.4">
      <joint name="arm" axis="0 0 1" armature="0.001"/>
      <geom fromto="0 0 0 0 -0.25 0" size="0.012" mass="0.2" rgba="0.15 0.4 0.75 1"/>
      <body name="pendulum" pos="0 -0.25 0">
        <joint name="pendulum" axis="0 1 0"/>
        <geom fromto="0 0 0 0 0 0.3" size="0.008" mass="0.1" rgba="0.9 0.45 0.1 1"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="arm" joint="arm" ctrllimited="true" ctrlrange="-1 1"/>
  </actuator>
</mujoco>
