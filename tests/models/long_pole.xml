<!-- A pole of one metre on a cart, with a rail and a motor that both limit its swing-up. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="cart" type="slide" axis="1 0 0" limited="true" range="-1.8 1.8"/>
      <geom type="box" size="0.2 0.1 0.1" mass="1"/>
      <body>
        <joint name="pole" axis="0 1 0"/>
        <geom type="capsule" fromto="0 0 0 0 0 1" size="0.04" mass="0.1"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="cart" ctrllimited="true" ctrlrange="-10 10"/></actuator>
</mujoco>
