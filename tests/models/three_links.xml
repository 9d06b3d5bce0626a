<!-- Upright, with the free joint in the middle, motors out of order, gears of both
     signs, a spring, armature, damping and a welded body. -->
<mujoco>
  <default><geom type="capsule" size="0.02" contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="hip" axis="0 1 0" stiffness="2" springref="10" damping="0.3"/>
      <geom fromto="0 0 0 0 0 0.4"/>
      <body pos="0 0 0.4">
        <joint name="knee" axis="0 -1 0"/>
        <geom fromto="0 0 0 0 0 0.5"/>
        <body pos="0 0 0.5">
          <joint name="ankle" axis="0 1 0" armature="0.01"/>
          <geom fromto="0 0 0 0 0 0.3"/>
          <body pos="0 0.05 0.3"><geom type="sphere" size="0.04"/></body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="ankle" gear="-3"/>
    <motor joint="hip" gear="20"/>
  </actuator>
</mujoco>
