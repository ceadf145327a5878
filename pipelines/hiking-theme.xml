<?xml version="1.0" encoding="UTF-8"?>
<!-- A small Mapsforge theme that shows the contours and routes of the profile outdoor. See docs/hiking.md. -->
<rendertheme xmlns="http://mapsforge.org/renderTheme" version="5" map-background="#f8f6ee">
  <rule e="way" k="natural" v="sea"><area fill="#aad3ee"/></rule>
  <rule e="way" k="natural" v="nosea"><area fill="#f8f6ee"/></rule>
  <rule e="way" k="natural|landuse" v="wood|forest"><area fill="#d5e6c4"/></rule>

  <rule e="way" k="contour_ext" v="elevation_minor" zoom-min="13"><line stroke="#d2b48f" stroke-width="0.25"/></rule>
  <rule e="way" k="contour_ext" v="elevation_medium" zoom-min="11"><line stroke="#c29c6d" stroke-width="0.45"/></rule>
  <rule e="way" k="contour_ext" v="elevation_major"><line stroke="#a87c48" stroke-width="0.6"/></rule>
  <rule e="way" k="contour_ext" v="elevation_major|elevation_medium" zoom-min="13">
    <pathText k="ele" font-size="10" fill="#8a5f2c" stroke="#f8f6ee" stroke-width="2"/>
  </rule>

  <rule e="way" k="natural" v="water"><area fill="#aad3ee"/></rule>
  <rule e="way" k="waterway" v="river|stream"><line stroke="#7db4dc" stroke-width="0.6"/></rule>
  <rule e="way" k="building" v="*" zoom-min="15"><area fill="#b9a797"/></rule>
  <rule e="way" k="highway" v="path|footway|track" zoom-min="13">
    <line stroke="#444444" stroke-width="0.35" stroke-dasharray="4,3"/>
  </rule>
  <rule e="way" k="highway" v="trunk|primary|secondary|tertiary|unclassified|residential">
    <line stroke="#888888" stroke-width="1"/>
  </rule>

  <rule e="way" k="route" v="bicycle|mtb"><line stroke="#703f62d6" stroke-width="1.2" dy="-1.5"/></rule>
  <rule e="way" k="route" v="hiking">
    <line stroke="#b060c0" stroke-width="1.3"/>
    <rule e="way" k="osmc_color" v="red"><line stroke="#e01818" stroke-width="1.3"/></rule>
    <rule e="way" k="osmc_color" v="yellow"><line stroke="#e8b400" stroke-width="1.3"/></rule>
    <rule e="way" k="*" v="*" zoom-min="13">
      <pathText k="hiking:ref" font-size="11" font-style="bold" fill="#a01010" stroke="#ffffff" stroke-width="3" priority="5"/>
    </rule>
  </rule>

  <rule e="node" k="natural" v="peak" zoom-min="13">
    <circle radius="2.5" fill="#5c3d14"/>
    <caption k="name" font-size="10" dy="-10" fill="#5c3d14" stroke="#ffffff" stroke-width="2"/>
  </rule>
</rendertheme>
