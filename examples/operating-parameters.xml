<?xml version="1.0" encoding="UTF-8"?>
<!-- Made-up operating parameters, to go with pfd-mask.xml. -->
<satellite_system ntc_id="0" sat_name="EXAMPLE">
  <non_gso_operating_parameters param_id="1" low_freq_mhz="10700" high_freq_mhz="12700" a_name="latitude" b_name="azimuth" c_name="orb_id" es_lat_min="-90" es_lat_max="90">
    <min_exclude c="0">
      <exclusion_zone_angle a="-70">4</exclusion_zone_angle>
      <exclusion_zone_angle a="0">10</exclusion_zone_angle>
      <exclusion_zone_angle a="70">4</exclusion_zone_angle>
    </min_exclude>
    <max_co_freq a="0">2</max_co_freq>
    <min_duration a="0">60</min_duration>
    <min_elev a="0">
      <elev_angle b="0">45</elev_angle>
    </min_elev>
  </non_gso_operating_parameters>
</satellite_system>
