<mujoco model="cart">
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="cart" pos="0 0 1">
      <joint name="cart" type="slide" axis="1 0 0"/>
      <inertial pos="0 0 0" mass="1" diaginertia="0.01 0.01 0.01"/>
      <geom type="box" size="0.1 0.05 0.04"/>
      <body name="pole">
        <joint name="pole" axis="0 1 0"/>
        <inertial pos="0 0 0.4" mass="0.3" diaginertia="0.016 0.016 1e-4"/>
        <geom type="capsule" fromto="0 0 0 0 0 0.8" size="0.02"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="cart" joint="cart" ctrllimited="true" ctrlrange="-20 20"/>
  </actuator>
</mujoco>
