<mujoco model="cube">
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1"/>
    <body name="frame" pos="0 0 0.1">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.5" diaginertia="0.0016 0.0017 0.0016"/>
      <geom type="box" size="0.0707107 0.07 0.0707107" euler="0 45 0"/>
      <body name="wheel">
        <joint name="wheel" axis="0 1 0"/>
        <inertial pos="0 0 0" mass="0.2" diaginertia="2.2e-4 4.2e-4 2.2e-4"/>
        <geom type="cylinder" zaxis="0 1 0" size="0.065 0.006"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="wheel" joint="wheel" ctrllimited="true" ctrlrange="-0.2 0.2"/>
  </actuator>
</mujoco>
