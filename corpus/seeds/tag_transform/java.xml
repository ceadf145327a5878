<translations>
  <translation>
    <match mode="or">
      <tag k="(?i)NAME(?!:)" v="(?&lt;first>\p{IsLatin})\p{Alpha}*+\Q'\E[a-z\s-_&amp;&amp;[^q]]{1,3}\Z" match_id="n"/>
      <tag k="ele" v="(\d)\1?\x32\h(?&lt;=\u0020)(?>m|\0155)"/>
    </match>
    <output><copy-matched/><tag from_match="n" k="initial" v="{1}"/></output>
  </translation>
</translations>
