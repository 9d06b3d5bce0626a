<mujoco model="rotary">
  <default>
    <geom type="capsule" size="0.004" contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <body name="arm" pos="0 0 0.2">
      <joint name="arm" axis="0 0 1"/>
      <inertial pos="0 -0.045 0" mass="0.08" diaginertia="6e-5 1e-6 6e-5"/>
      <geom fromto="0 0 0 0 -0.09 0"/>
      <body name="rod" pos="0 -0.09 0">
        <joint name="rod" axis="0 1 0"/>
        <inertial pos="0 0 0.07" mass="0.025" diaginertia="4e-5 4e-5 2e-7"/>
        <geom fromto="0 0 0 0 0 0.14"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="volts" joint="arm"/>
  </actuator>
</mujoco>
