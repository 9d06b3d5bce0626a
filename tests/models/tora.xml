<!-- A sprung cart, damped by turning a rotor: the free joint is a slide and comes first. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="cart" type="slide" axis="1 0 0" stiffness="180"/>
      <geom type="box" size="0.1 0.1 0.02" mass="1.4"/>
      <body>
        <joint name="rotor" axis="0 0 1" armature="2e-4"/>
        <geom pos="0 0.06 0" size="0.015" mass="0.1"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="rotor"/></actuator>
</mujoco>
