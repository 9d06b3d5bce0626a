<!-- The aircraft is seen from the front. The model's y is the world's z. -->
<mujoco model="vtol">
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
    <geom name="floor" type="plane" pos="0 0 -7.5" size="0 0 1" material="plain"/>
    <body name="aircraft">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 0 1"/>
      <joint name="theta" axis="0 -1 0"/>
      <inertial pos="0 0 0" mass="1" diaginertia="1 1 1"/>
      <geom name="fuselage" type="ellipsoid" size="0.33 1.3 0.3" material="driven"/>
      <geom name="canopy" type="ellipsoid" pos="0 -0.55 0.2" size="0.19 0.4 0.19" rgba="0.1 0.12 0.2 1"/>
      <geom name="wing" type="ellipsoid" size="1.5 0.45 0.08" material="free"/>
      <geom name="left_pod" type="capsule" fromto="1.4 -0.3 0 1.4 0.3 0" size="0.11"/>
      <geom name="right_pod" type="capsule" fromto="-1.4 -0.3 0 -1.4 0.3 0" size="0.11"/>
      <geom name="fin" type="ellipsoid" pos="0 1 0.4" size="0.05 0.25 0.45" material="free"/>
      <site name="nozzle"/>
    </body>
  </worldbody>
  <actuator>
    <motor name="thrust" site="nozzle" gear="0 0 1 0 0 0"/>
    <motor name="moment" site="nozzle" gear="0.3 0 0 0 -1 0"/>
  </actuator>
</mujoco>
