<!-- A hanging chain on a cart, with the third of four joints free. -->
<mujoco>
  <default><geom type="capsule" size="0.02" fromto="0 0 0 0 0 -0.4" contype="0" conaffinity="0"/><joint axis="0 1 0"/></default>
  <worldbody>
    <body>
      <joint name="cart" type="slide" axis="1 0 0"/>
      <geom/>
      <body pos="0 0 -0.4">
        <joint name="upper"/>
        <geom/>
        <body pos="0 0 -0.4">
          <joint name="middle"/>
          <geom/>
          <body pos="0 0 -0.4"><joint name="lower" armature="0.02"/><geom/></body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="cart"/><motor joint="upper"/><motor joint="lower"/></actuator>
</mujoco>
