<!-- This file only draws. The plugin sets its sizes, and moves its joints. -->
<mujoco model="disk_on_disk">
  <default>
    <geom type="cylinder" zaxis="0 1 0" rgba="0.4 0.43 0.48 1"/>
  </default>
  <worldbody>
    <geom name="floor" type="plane" zaxis="0 0 1" pos="0 0 -0.19" size="0 0 1" rgba="0.8 0.81 0.83 1"/>
    <geom name="post" fromto="0 0.03 0 0 0.03 -0.19" size="0.012"/>
    <body name="hand">
      <joint name="hand" axis="0 1 0"/>
      <geom name="hand" size="0.15 0.012" rgba="0.1 0.28 0.6 1"/>
      <geom name="hand_face" size="0.13 0.013" rgba="0.3 0.55 0.9 1"/>
      <geom name="hand_spoke" type="capsule" fromto="0 -0.014 0 0 -0.014 0.12" size="0.005" rgba="1 1 1 1"/>
    </body>
    <body name="carrier">
      <joint name="phi" axis="0 1 0"/>
      <body name="object" pos="0 0 0.225">
        <joint name="spin" axis="0 1 0"/>
        <geom name="object" size="0.075 0.012" rgba="0.75 0.35 0.05 1"/>
        <geom name="object_face" size="0.066 0.013" rgba="0.98 0.62 0.2 1"/>
        <geom name="object_spoke" type="capsule" fromto="0 -0.014 0 0 -0.014 0.06" size="0.005" rgba="1 1 1 1"/>
      </body>
    </body>
  </worldbody>
</mujoco>
