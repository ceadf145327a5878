<?xml version="1.0" encoding="UTF-8"?>
<!-- Lifts road and rail tunnels to layer 2, as the official downloads do, so that no forest is drawn over them. -->
<translations>
  <translation>
    <name>Tunnels on top</name>
    <match type="way">
      <tag k="highway|railway" v=".+"/>
      <tag k="tunnel" v="yes"/>
    </match>
    <output>
      <copy-all/>
      <tag k="layer" v="2"/>
    </output>
  </translation>
</translations>
