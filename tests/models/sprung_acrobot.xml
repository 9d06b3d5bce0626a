<!-- X depends on the driven joint, and the force on the free one is neither a line nor a sinusoid. -->
<mujoco>
  <default><geom type="capsule" size="0.03" mass="1" contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="shoulder" axis="0 1 0" stiffness="3"/>
      <geom fromto="0 0 0 0 0 0.6"/>
      <body pos="0 0 0.6">
        <joint name="elbow" axis="0 1 0"/>
        <geom fromto="0 0 0 0 0 0.9"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="elbow"/></actuator>
</mujoco>
