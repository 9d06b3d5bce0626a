<mujoco model="corner">
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1"/>
    <body name="frame" pos="0 0 0.105">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.5" diaginertia="0.0016 0.0016 0.0016"/>
      <geom type="capsule" size="0.005 0.1"/>
      <body name="side">
        <joint name="side" axis="1 0 0"/>
        <inertial pos="0 0 0" mass="0.2" diaginertia="4.2e-4 2.2e-4 2.2e-4"/>
      </body>
      <body name="front">
        <joint name="front" axis="0 1 0"/>
        <inertial pos="0 0 0" mass="0.2" diaginertia="2.2e-4 4.2e-4 2.2e-4"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="side" joint="side" ctrllimited="true" ctrlrange="-0.3 0.3"/>
    <motor name="front" joint="front" ctrllimited="true" ctrlrange="-0.3 0.3"/>
  </actuator>
</mujoco>
