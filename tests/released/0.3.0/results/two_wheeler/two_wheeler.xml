<mujoco model="two_wheeler">
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1"/>
    <body name="frame" pos="0 0 0.04">
      <freejoint/>
      <geom type="box" pos="0 0 0.07" size="0.025 0.06 0.09" mass="0.8"/>
      <body name="left" pos="0 0.075 0">
        <joint name="left" axis="0 1 0" armature="1e-4" damping="1e-3"/>
        <geom type="ellipsoid" size="0.04 0.012 0.04" mass="0.05"/>
      </body>
      <body name="right" pos="0 -0.075 0">
        <joint name="right" axis="0 1 0" armature="1e-4" damping="1e-3"/>
        <geom type="ellipsoid" size="0.04 0.012 0.04" mass="0.05"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="left" joint="left" ctrllimited="true" ctrlrange="-0.25 0.25"/>
    <motor name="right" joint="right" ctrllimited="true" ctrlrange="-0.25 0.25"/>
  </actuator>
</mujoco>
