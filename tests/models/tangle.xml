<!-- Nothing is aligned: a branching tree with skew axes, offset anchors, two joints in one
     body, a reference angle and a thruster. Only its equations are tested. -->
<mujoco>
  <default><geom type="box" size="0.1 0.2 0.05" pos="0.1 0.2 -0.1" euler="10 20 30" contype="0" conaffinity="0"/></default>
  <worldbody>
    <body pos="1 2 3" euler="20 0 40">
      <joint name="a" type="slide" axis="1 1 0" stiffness="4" springref="0.2"/>
      <joint name="b" axis="0 1 2" pos="0.1 0 0.2" ref="25"/>
      <geom/>
      <body pos="0.3 0 0.1" euler="0 50 0">
        <joint name="c" axis="1 0 1" pos="0 0.1 0" armature="0.1" damping="0.4"/>
        <geom/>
        <body pos="0 0.4 0">
          <joint name="d" type="slide" axis="0 1 1"/>
          <geom/>
          <site name="jet" pos="0.2 0.1 0" euler="30 10 0"/>
        </body>
      </body>
      <body pos="-0.3 0 0">
        <joint name="e" axis="1 2 3"/>
        <geom/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="e" gear="-2"/>
    <general site="jet" gear="1 0 2 0 0.3 0" gainprm="3"/>
    <motor joint="a"/>
    <motor joint="c"/>
  </actuator>
</mujoco>
