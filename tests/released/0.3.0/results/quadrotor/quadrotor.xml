<mujoco model="quadrotor">
  <default>
    <motor ctrllimited="true" ctrlrange="0 4"/>
  </default>
  <worldbody>
    <body name="frame" pos="0 0 1">
      <freejoint/>
      <inertial pos="0 0 0" mass="0.6" diaginertia="0.0024 0.0026 0.0048"/>
      <geom type="box" size="0.12 0.12 0.02"/>
      <site name="a" pos="0.12 0.12 0"/>
      <site name="b" pos="-0.12 0.12 0"/>
      <site name="c" pos="-0.12 -0.12 0"/>
      <site name="d" pos="0.12 -0.12 0"/>
    </body>
  </worldbody>
  <actuator>
    <motor name="a" site="a" gear="0 0 1 0 0 0.02"/>
    <motor name="b" site="b" gear="0 0 1 0 0 -0.02"/>
    <motor name="c" site="c" gear="0 0 1 0 0 0.02"/>
    <motor name="d" site="d" gear="0 0 1 0 0 -0.02"/>
  </actuator>
</mujoco>
