<!-- The model's y is the world's z. The two cables are only drawn: the motors apply their force on the ring. -->
<mujoco model="spidercrane">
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
    <material name="plain" rgba="0.8 0.81 0.83 1" emission="0.2" specular="0"/>
    <material name="steel" rgba="0.4 0.43 0.48 1" specular="0.6"/>
    <material name="driven" rgba="0.15 0.4 0.8 1"/>
    <material name="free" rgba="0.95 0.5 0.1 1"/>
  </asset>
  <worldbody>
    <light directional="true" pos="2 -4 10" dir="-0.2 0.4 -1" diffuse="0.45 0.45 0.45"/>
    <geom name="floor" type="plane" pos="0 0 -1.5" size="0 0 1" material="plain"/>
    <geom name="left_pylon" type="cylinder" fromto="-2 0 -1.5 -2 0 1.5" size="0.05"/>
    <geom name="right_pylon" type="cylinder" fromto="2 0 -1.5 2 0 1.5" size="0.05"/>
    <site name="left_pulley" pos="-2 0 1.5" size="0.09" rgba="0.15 0.4 0.8 1"/>
    <site name="right_pulley" pos="2 0 1.5" size="0.09" rgba="0.15 0.4 0.8 1"/>
    <body name="ring">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 0 1"/>
      <inertial pos="0 0 0" mass="0.5" diaginertia="0.001 0.001 0.001"/>
      <geom name="ring" type="cylinder" zaxis="0 1 0" size="0.08 0.02" material="driven"/>
      <geom name="eye" type="cylinder" zaxis="0 1 0" size="0.045 0.022" rgba="0.9 0.92 0.95 1"/>
      <site name="ring"/>
      <body name="load">
        <joint name="theta" axis="0 -1 0"/>
        <inertial pos="0 0 -0.5" mass="1" diaginertia="1e-14 1e-14 1e-14"/>
        <geom name="sling" type="cylinder" fromto="0 0 0 0 0 -0.5" size="0.008" rgba="0.15 0.15 0.15 1"/>
        <geom name="load" type="box" pos="0 0 -0.5" size="0.11 0.11 0.11" material="free"/>
      </body>
    </body>
  </worldbody>
  <tendon>
    <spatial name="left" width="0.008" rgba="0.15 0.15 0.15 1"><site site="left_pulley"/><site site="ring"/></spatial>
    <spatial name="right" width="0.008" rgba="0.15 0.15 0.15 1"><site site="right_pulley"/><site site="ring"/></spatial>
  </tendon>
  <actuator>
    <motor name="force_x" joint="x"/>
    <motor name="force_y" joint="y"/>
  </actuator>
</mujoco>
