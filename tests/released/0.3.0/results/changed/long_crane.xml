<mujoco model="crane">
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="bridge" pos="0 0 2">
      <joint name="bridge" type="slide" axis="1 0 0"/>
      <inertial pos="0 0 0" mass="8" diaginertia="1 1 1"/>
      <geom type="box" size="0.05 1.5 0.05"/>
      <body name="trolley">
        <joint name="trolley" type="slide" axis="0 1 0"/>
        <inertial pos="0 0 0" mass="3" diaginertia="0.02 0.02 0.02"/>
        <geom type="box" size="0.1 0.1 0.07"/>
        <body name="load">
          <joint name="swing_x" axis="0 1 0"/>
          <joint name="swing_y" axis="1 0 0"/>
          <inertial pos="0 0 -1.3" mass="4" diaginertia="0.01 0.01 0.01"/>
          <geom type="sphere" pos="0 0 -1.3" size="0.08"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="bridge" joint="bridge" ctrllimited="true" ctrlrange="-60 60"/>
    <motor name="trolley" joint="trolley" ctrllimited="true" ctrlrange="-30 30"/>
  </actuator>
</mujoco>
