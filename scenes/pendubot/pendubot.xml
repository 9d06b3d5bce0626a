<!-- The shoulder is at the origin, and zero is upright. The plugin fits the named parts to its parameters. -->
<mujoco model="pendubot">
  <option timestep="0.001" integrator="RK4" gravity="0 0 -9.81"/>
  <visual>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.35 0.35 0.35" specular="0.1 0.1 0.1"/>
    <rgba haze="0.86 0.9 0.95 1"/>
  </visual>
  <default>
    <geom contype="0" conaffinity="0" material="steel"/>
    <site rgba="0 0 0 0"/>
  </default>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.62 0.75 0.93" rgb2="1 1 1" width="32" height="192"/>
    <material name="plain" rgba="0.84 0.86 0.9 1" specular="0"/>
    <material name="steel" rgba="0.4 0.43 0.48 1" specular="0.6"/>
    <material name="driven" rgba="0.15 0.4 0.8 1"/>
    <material name="free" rgba="0.95 0.5 0.1 1"/>
  </asset>
  <worldbody>
    <light directional="true" pos="-2 -6 3" dir="0.3 1 -0.5" diffuse="0.25 0.25 0.25"/>
    <geom name="wall" type="plane" pos="0 0.3 0" zaxis="0 -1 0" size="0 0 1" material="plain"/>
    <geom name="plate" type="box" pos="0 0.285 0" size="0.27 0.015 0.27"/>
    <geom name="motor" type="cylinder" fromto="0 0.08 0 0 0.3 0" size="0.16" rgba="0.25 0.27 0.3 1"/>
    <body name="link1">
      <joint name="shoulder" axis="0 1 0"/>
      <inertial pos="0 0 0.75" mass="1.5" diaginertia="0.34375 0.34375 0.34375"/>
      <geom name="link1" type="capsule" fromto="0 0 0 0 0 1.5" size="0.06" material="driven"/>
      <body name="link2" pos="0 0 1.5">
        <joint name="elbow" axis="0 1 0"/>
        <inertial pos="0 0 0.8" mass="1.25" diaginertia="0.2 0.2 0.2"/>
        <geom name="hub" type="cylinder" zaxis="0 1 0" size="0.09 0.08"/>
        <geom name="link2" type="capsule" fromto="0 0 0 0 0 1.5" size="0.06" material="free"/>
        <site name="tip" pos="0 0 1.5"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="shoulder" joint="shoulder"/>
  </actuator>
</mujoco>
