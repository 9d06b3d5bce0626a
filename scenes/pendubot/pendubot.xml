<mujoco model="pendubot">
  <option timestep="0.001" integrator="RK4" gravity="0 0 -9.81"/>
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="link1">
      <joint name="shoulder" axis="0 1 0"/>
      <inertial pos="0 0 0.75" mass="1.5" diaginertia="0.34375 0.34375 0.34375"/>
      <geom name="link1" type="capsule" fromto="0 0 0 0 0 1.5" size="0.05"/>
      <body name="link2" pos="0 0 1.5">
        <joint name="elbow" axis="0 1 0"/>
        <inertial pos="0 0 0.8" mass="1.25" diaginertia="0.2 0.2 0.2"/>
        <geom name="link2" type="capsule" fromto="0 0 0 0 0 1.5" size="0.05"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="shoulder" joint="shoulder"/>
  </actuator>
</mujoco>
