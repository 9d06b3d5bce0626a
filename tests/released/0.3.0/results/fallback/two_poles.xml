<mujoco model="two_poles">
  <default>
    <geom type="capsule" size="0.02" contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="cart" pos="0 0 1">
      <joint name="cart" type="slide" axis="1 0 0"/>
      <inertial pos="0 0 0" mass="1" diaginertia="0.01 0.01 0.01"/>
      <geom type="box" size="0.1 0.05 0.04"/>
      <body name="lower">
        <joint name="lower" axis="0 1 0"/>
        <inertial pos="0 0 0.25" mass="0.2" diaginertia="0.004 0.004 1e-4"/>
        <geom fromto="0 0 0 0 0 0.5"/>
        <body name="upper" pos="0 0 0.5">
          <joint name="upper" axis="0 1 0"/>
          <inertial pos="0 0 0.25" mass="0.2" diaginertia="0.004 0.004 1e-4"/>
          <geom fromto="0 0 0 0 0 0.5"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="cart" joint="cart" ctrllimited="true" ctrlrange="-40 40"/>
  </actuator>
</mujoco>
