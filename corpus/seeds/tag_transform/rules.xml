<?xml version="1.0"?>
<translations>
  <translation>
    <name>Parks as areas</name>
    <match type="relation"><tag k="type" v="boundary"/><notag k="admin_level" v=".*"/></match>
    <output><copy-all/><tag k="type" v="multipolygon"/></output>
  </translation>
  <translation>
    <name>Whole metres, and disused shops</name>
    <match mode="or"><tag k="ele" v="(\d+)\D.*" match_id="e"/><tag k="disused:(shop)" v=".*" match_id="d"/></match>
    <find><tag k="name" v=".*" match_id="n"/></find>
    <output><copy-unmatched/><tag from_match="e" v="{1}"/><tag from_match="d" k="{1}"/><tag from_match="n"/></output>
  </translation>
  <translation>
    <name>No surveillance</name>
    <match mode="or"><tag k="man_made" v="surveillance"/><ids><id>3</id></ids></match>
  </translation>
</translations>
