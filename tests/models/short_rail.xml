<!-- A cart-pole with little room and little force. Zero is upright. -->
<mujoco model="short_rail">
  <compiler angle="radian"/>
  <worldbody>
    <body name="cart">
      <joint name="cart" type="slide" axis="1 0 0" limited="true" range="-0.3 0.3"/>
      <geom type="box" size="0.05 0.05 0.05" mass="0.8" contype="0" conaffinity="0"/>
      <body name="pole">
        <joint name="pole" axis="0 1 0"/>
        <geom type="capsule" fromto="0 0 0 0 0 0.5" size="0.01" mass="0.15" contype="0" conaffinity="0"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="cart" joint="cart" gear="8" ctrllimited="true" ctrlrange="-1 1"/>
  </actuator>
</mujoco>
