<!-- A cart-pole with dry friction on its rail. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="cart" type="slide" axis="1 0 0" frictionloss="0.5"/>
      <geom size="0.1" mass="1"/>
      <body>
        <joint name="pole" axis="0 1 0"/>
        <geom size="0.05" pos="0 0 0.5" mass="0.2"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="cart"/></actuator>
</mujoco>
