<mujoco model="a rotary pendulum whose arm turns by a quarter each way">
  <worldbody><body>
    <joint name="arm" axis="0 0 1" limited="true" range="-90 90"/>
    <geom type="capsule" size="0.01" fromto="0 0 0 0.2 0 0" contype="0"/>
    <body pos="0.2 0 0"><joint name="pole" axis="1 0 0"/><geom type="capsule" size="0.01" fromto="0 0 0 0 0 0.3" contype="0"/></body>
  </body></worldbody>
  <actuator><motor joint="arm"/></actuator>
</mujoco>
