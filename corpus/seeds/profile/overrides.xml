<?xml version="1.0" encoding="ISO-8859-1"?>
<tag-mapping default-zoom-appear="16">
  <ways enabled="false"><osm-tag key="a" value="*" enabled="true" equivalent-values="b, c" label-position="TRUE"/></ways>
  <pois><osm-tag key="station" value="subway" zoom-appear="15"><zoom-override key="railway" value="station"/></osm-tag></pois>
</tag-mapping>
