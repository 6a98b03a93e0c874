<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up mask for satellites at 1,200 km. Beams serve the ground within 35 degrees of nadir,
     and are dimmed toward the geostationary arc; side lobes reach the horizon, at 57 degrees. -->
<satellite_system ntc_id="0" sat_name="EXAMPLE">
  <pfd_mask mask_id="1" low_freq_mhz="10700" high_freq_mhz="12700" refbw_khz="40" type="azimuth_elevation" a_name="latitude" b_name="azimuth" c_name="elevation">
    <by_a a="-85">
      <by_b b="-60"><pfd c="0">-166</pfd></by_b>
      <by_b b="-45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="-35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="-20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="0"><pfd c="-60">-166</pfd><pfd c="-45">-156</pfd><pfd c="-35">-136</pfd><pfd c="35">-136</pfd><pfd c="45">-156</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="60"><pfd c="0">-166</pfd></by_b>
    </by_a>
    <by_a a="-30">
      <by_b b="-60"><pfd c="0">-166</pfd></by_b>
      <by_b b="-45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="-35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="-20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-156</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="0"><pfd c="-60">-166</pfd><pfd c="-45">-156</pfd><pfd c="-35">-156</pfd><pfd c="-20">-136</pfd><pfd c="35">-136</pfd><pfd c="45">-156</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-156</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="60"><pfd c="0">-166</pfd></by_b>
    </by_a>
    <by_a a="0">
      <by_b b="-60"><pfd c="0">-166</pfd></by_b>
      <by_b b="-45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="-35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-156</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="-20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="0">-156</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="0"><pfd c="-60">-166</pfd><pfd c="-45">-156</pfd><pfd c="-35">-136</pfd><pfd c="-20">-136</pfd><pfd c="0">-156</pfd><pfd c="20">-136</pfd><pfd c="35">-136</pfd><pfd c="45">-156</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="0">-156</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-156</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="60"><pfd c="0">-166</pfd></by_b>
    </by_a>
    <by_a a="30">
      <by_b b="-60"><pfd c="0">-166</pfd></by_b>
      <by_b b="-45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="-35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="-20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-156</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="0"><pfd c="-60">-166</pfd><pfd c="-45">-156</pfd><pfd c="-35">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-156</pfd><pfd c="45">-156</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-156</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="60"><pfd c="0">-166</pfd></by_b>
    </by_a>
    <by_a a="85">
      <by_b b="-60"><pfd c="0">-166</pfd></by_b>
      <by_b b="-45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="-35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="-20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="0"><pfd c="-60">-166</pfd><pfd c="-45">-156</pfd><pfd c="-35">-136</pfd><pfd c="35">-136</pfd><pfd c="45">-156</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="20"><pfd c="-60">-166</pfd><pfd c="-45">-163</pfd><pfd c="-35">-145</pfd><pfd c="-20">-136</pfd><pfd c="20">-136</pfd><pfd c="35">-145</pfd><pfd c="45">-163</pfd><pfd c="60">-166</pfd></by_b>
      <by_b b="35"><pfd c="-45">-166</pfd><pfd c="-35">-162</pfd><pfd c="-20">-145</pfd><pfd c="0">-136</pfd><pfd c="20">-145</pfd><pfd c="35">-162</pfd><pfd c="45">-166</pfd></by_b>
      <by_b b="45"><pfd c="-35">-166</pfd><pfd c="-20">-163</pfd><pfd c="0">-156</pfd><pfd c="20">-163</pfd><pfd c="35">-166</pfd></by_b>
      <by_b b="60"><pfd c="0">-166</pfd></by_b>
    </by_a>
  </pfd_mask>
</satellite_system>
