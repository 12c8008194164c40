<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <attributes>
    <attribute name="rbd-time" value="100.0" />
  </attributes>
  <define-fault-tree name="system">
    <define-gate name="top">
      <or>
        <gate name="gate1" />
        <basic-event name="c" />
      </or>
    </define-gate>
    <define-gate name="gate1">
      <and>
        <basic-event name="a" />
        <basic-event name="b" />
      </and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="a">
      <exponential>
        <float value="0.0001" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="b">
      <exponential>
        <float value="0.0002" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="c">
      <Weibull>
        <float value="1000.0" />
        <float value="2.0" />
        <float value="50.0" />
        <system-mission-time />
      </Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>
