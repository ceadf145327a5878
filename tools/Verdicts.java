import org.mapsforge.map.reader.MapFile;

/** Reads each map whose path arrives on standard input, and answers whether the official reader got through it. */
public class Verdicts {
    public static void main(String[] args) throws Exception {
        Reference.countReaderComplaints();
        var paths = new java.util.Scanner(System.in);
        while (paths.hasNextLine()) System.out.println(reads(paths.nextLine()) ? "fine" : "complains");
    }

    static boolean reads(String path) {
        // Past ten, complaints are counted but not printed.
        int before = Reference.complaints = 10;
        MapFile map = null;
        try {
            map = new MapFile(path);
            for (int zoom = map.getMapFileInfo().zoomLevelMin; zoom <= map.getMapFileInfo().zoomLevelMax; zoom++) {
                var sub = Reference.subFile(map, zoom);
                if (sub == null) return false;
                if (zoom != sub.zoomLevelMax) continue;
                for (long y = sub.boundaryTileTop; y <= sub.boundaryTileBottom; y++)
                    for (long x = sub.boundaryTileLeft; x <= sub.boundaryTileRight; x++) {
                        var tile = new org.mapsforge.core.model.Tile((int) x, (int) y, sub.baseZoomLevel, Reference.TILE);
                        Reference.read(map, tile, zoom);
                        if (Reference.complaints > before) return false;
                    }
            }
            return Reference.complaints == before;
        } catch (RuntimeException | OutOfMemoryError thrown) {
            return false;
        } finally {
            if (map != null) map.close();
        }
    }
}
