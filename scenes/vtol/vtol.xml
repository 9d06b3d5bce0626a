<mujoco model="vtol">
  <option timestep="0.001" integrator="RK4" gravity="0 0 -9.81"/>
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="aircraft">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 0 1"/>
      <joint name="theta" axis="0 -1 0"/>
      <inertial pos="0 0 0" mass="1" diaginertia="1 1 1"/>
      <geom type="box" size="1 0.2 0.05"/>
      <site name="nozzle"/>
    </body>
  </worldbody>
  <actuator>
    <motor name="thrust" site="nozzle" gear="0 0 1 0 0 0"/>
    <motor name="moment" site="nozzle" gear="0.3 0 0 0 -1 0"/>
  </actuator>
</mujoco>
