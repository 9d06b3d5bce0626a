<mujoco model="spidercrane">
  <option timestep="0.001" integrator="RK4" gravity="0 0 -9.81"/>
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="ring">
      <joint name="x" type="slide" axis="1 0 0"/>
      <joint name="y" type="slide" axis="0 0 1"/>
      <inertial pos="0 0 0" mass="0.5" diaginertia="0.001 0.001 0.001"/>
      <geom type="sphere" size="0.05"/>
      <body name="load">
        <joint name="theta" axis="0 -1 0"/>
        <inertial pos="0 0 -0.5" mass="1" diaginertia="1e-14 1e-14 1e-14"/>
        <geom type="sphere" pos="0 0 -0.5" size="0.1"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="force_x" joint="x"/>
    <motor name="force_y" joint="y"/>
  </actuator>
</mujoco>
