<!-- A desk-sized reaction-wheel pendulum: M is constant, and the gear is negative. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="lean" axis="0 1 0"/>
      <geom type="capsule" fromto="0 0 0 0 0 0.08" size="0.003" mass="0.008"/>
      <body pos="0 0 0.08">
        <joint name="wheel" axis="0 1 0" armature="1e-6"/>
        <geom type="cylinder" fromto="0 -0.002 0 0 0.002 0" size="0.03" mass="0.012"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="wheel" gear="-0.01" ctrlrange="-1 1"/></actuator>
</mujoco>
