package app;

import androidx.core.graphics.PathParser;

/** Parses the paths of a vector icon, as inflating a vector drawable does. */
public final class PathApp {
    public Object[] loadIcon(String[] pathData) {
        Object[] paths = new Object[pathData.length];
        for (int i = 0; i < pathData.length; i++) {
            paths[i] = PathParser.createNodesFromPathData(pathData[i]);
        }
        return paths;
    }
}
