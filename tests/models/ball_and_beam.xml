<!-- The free joint is a slide. -->
<mujoco>
  <default><geom contype="0" conaffinity="0"/></default>
  <worldbody>
    <body>
      <joint name="tilt" axis="0 1 0" damping="0.02"/>
      <geom type="box" size="0.5 0.02 0.005" mass="0.4"/>
      <body>
        <joint name="ball" type="slide" axis="1 0 0" range="-0.5 0.5"/>
        <geom size="0.02" mass="0.1"/>
      </body>
    </body>
  </worldbody>
  <actuator><motor joint="tilt"/></actuator>
</mujoco>
