<!-- Two unlike motors push one cart, and the second is wired backwards. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body><joint name="cart" type="slide" axis="1 0 0"/><geom type="box" size="0.05 0.03 0.02" mass="0.5"/>
      <body><joint name="pole" axis="0 1 0"/><geom type="capsule" fromto="0 0 0 0 0 0.4" size="0.005" mass="0.1"/></body>
    </body>
  </worldbody>
  <actuator>
    <motor name="a" joint="cart" ctrllimited="true" ctrlrange="-2 2"/>
    <motor name="b" joint="cart" gear="-3" ctrllimited="true" ctrlrange="-1 1"/>
  </actuator>
</mujoco>
