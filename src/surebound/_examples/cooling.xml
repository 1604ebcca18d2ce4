<?xml version="1.0" encoding="UTF-8"?>
<!-- Emergency cooling: two pump trains that share a tank, a start signal and their power. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <label>No water reaches the heat exchanger</label>
      <or>
        <basic-event name="tank"/>
        <gate name="no_start_signal"/>
        <and>
          <gate name="train_a"/>
          <gate name="train_b"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="no_start_signal">
      <label>Two of the three sensors miss the rise in temperature</label>
      <atleast min="2">
        <basic-event name="sensor_1"/>
        <basic-event name="sensor_2"/>
        <basic-event name="sensor_3"/>
      </atleast>
    </define-gate>
    <define-gate name="train_a">
      <or>
        <basic-event name="pump_a"/>
        <gate name="no_power"/>
      </or>
    </define-gate>
    <define-gate name="train_b">
      <or>
        <basic-event name="pump_b"/>
        <gate name="no_power"/>
        <house-event name="train_b_in_maintenance"/>
      </or>
    </define-gate>
    <define-gate name="no_power">
      <and>
        <basic-event name="grid"/>
        <basic-event name="diesel"/>
      </and>
    </define-gate>
  </define-fault-tree>

  <model-data>
    <define-house-event name="train_b_in_maintenance">
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="sensor_miss"><float value="0.004"/></define-parameter>
    <define-basic-event name="tank"><float value="2e-5"/></define-basic-event>
    <define-basic-event name="sensor_1"><parameter name="sensor_miss"/></define-basic-event>
    <define-basic-event name="sensor_2"><parameter name="sensor_miss"/></define-basic-event>
    <define-basic-event name="sensor_3"><parameter name="sensor_miss"/></define-basic-event>
    <define-basic-event name="pump_a"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump_b"><float value="0.01"/></define-basic-event>
    <define-basic-event name="diesel"><float value="0.02"/></define-basic-event>
    <define-basic-event name="grid">
      <label>The grid is lost during the mission</label>
      <exponential>
        <float value="1e-4"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
