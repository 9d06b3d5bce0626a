<!-- A cart on 0.8 m of rail, as from a 3D printer, with a rod of 0.4 m. Zero is upright. -->
<mujoco model="stepper">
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
    <geom type="box" pos="0 0.04 0.5" size="0.45 0.01 0.01"/>
    <geom type="box" pos="-0.46 0.04 0.26" size="0.02 0.02 0.26"/>
    <geom type="box" pos="0.46 0.04 0.26" size="0.02 0.02 0.26"/>
    <body name="cart" pos="0 0 0.5">
      <joint name="cart" type="slide" axis="1 0 0" limited="true" range="-0.4 0.4"/>
      <geom type="box" pos="0 0.035 0" size="0.04 0.025 0.025" mass="0.3" rgba="0.15 0.4 0.75 1"/>
      <body name="pole">
        <joint name="pole" axis="0 1 0" damping="5e-5"/>
        <geom fromto="0 0 0 0 0 0.4" size="0.005" mass="0.06" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 0.4" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <!-- stepper_swing_up.yaml turns this force into a step rate. -->
    <motor name="rate" joint="cart"/>
  </actuator>
</mujoco>
