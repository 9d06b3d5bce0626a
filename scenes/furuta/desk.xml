<!-- A desk-top rotary pendulum whose DC motor takes volts. Zero is upright. -->
<mujoco model="desk">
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
    <light directional="true" pos="0.3 -1 2" dir="-0.2 0.5 -1" diffuse="0.4 0.4 0.4"/>
    <geom type="plane" size="0 0 1" material="plain" rgba="0.8 0.81 0.83 1"/>
    <geom type="box" pos="0 0 0.07" size="0.045 0.045 0.07"/>
    <geom type="cylinder" fromto="0 0 0.14 0 0 0.17" size="0.01"/>
    <body name="arm" pos="0 0 0.17">
      <joint name="arm" axis="0 0 1" armature="2e-5"/>
      <geom fromto="0 0 0 0 -0.09 0" size="0.005" mass="0.08" rgba="0.15 0.4 0.75 1"/>
      <body name="rod" pos="0 -0.09 0">
        <joint name="rod" axis="0 1 0" damping="1e-5"/>
        <geom fromto="0 0 0 0 0 0.14" size="0.004" mass="0.025" rgba="0.9 0.45 0.1 1"/>
        <site name="tip" pos="0 0 0.14" rgba="0 0 0 0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <!-- With K = 0.04 N m/A and R = 8 ohm, the gain is K / R and the back-EMF is K^2 / R. -->
    <general name="volts" joint="arm" gainprm="0.005" biastype="affine" biasprm="0 0 -0.0002"
             ctrllimited="true" ctrlrange="-10 10"/>
  </actuator>
</mujoco>
