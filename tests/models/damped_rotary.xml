<mujoco>
  <default><geom type="capsule" size="0.01" contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="arm" axis="0 0 1" damping="0.05"/>
      <geom fromto="0 0 0 0.35 0 0" mass="1.5"/>
      <body pos="0.35 0 0">
        <joint name="pole" axis="1 0 0" damping="0.001"/>
        <geom fromto="0 0 0 0 0 0.6" mass="0.36"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="arm" ctrllimited="true" ctrlrange="-8 8"/></actuator>
</mujoco>
