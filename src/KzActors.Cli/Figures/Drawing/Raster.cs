using System.Buffers.Binary;
using System.IO.Compression;

namespace KzActors.Cli.Figures.Drawing;

/// <summary>An image of up to 256 colours, top row first.</summary>
/// <param name="Colours">Red, green and blue of each.</param>
internal sealed record Raster(int Width, int Height, byte[] Pixels, byte[] Colours)
{
    /// <summary>About 350 dots per inch in print. A larger field is thinned to this.</summary>
    private const int MostPixels = 1024;

    private const byte Undefined = 255;

    /// <summary>Colours <c>value(column, row)</c>, with row 0 at the bottom, from dark to light.</summary>
    public static Raster Of(int columns, int rows, Func<int, int, double> value, double low, double high)
    {
        int width = Math.Min(columns, MostPixels), height = Math.Min(rows, MostPixels);
        var pixels = new byte[width * height];
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                double level = (value((int)((x + 0.5) * columns / width), (int)((y + 0.5) * rows / height)) - low)
                    / (high - low);
                pixels[(height - 1 - y) * width + x] =
                    double.IsNaN(level) ? Undefined : (byte)Math.Round(Math.Clamp(level, 0, 1) * (Undefined - 1));
            }
        }

        var colours = new byte[3 * 256];
        for (int index = 0; index <= Undefined; index++)
        {
            var colour = index == Undefined ? OxyPlot.OxyColors.White : Palette.Shade(index / (Undefined - 1.0));
            (colours[3 * index], colours[3 * index + 1], colours[3 * index + 2]) = (colour.R, colour.G, colour.B);
        }

        return new Raster(width, height, pixels, colours);
    }

    public static byte[] Deflate(byte[] bytes)
    {
        using var deflated = new MemoryStream();
        using (var zlib = new ZLibStream(deflated, CompressionLevel.Optimal))
        {
            zlib.Write(bytes);
        }

        return deflated.ToArray();
    }

    public byte[] ToPng()
    {
        // Each row starts with its filter: 0, none.
        var rows = new byte[(Width + 1) * Height];
        for (int y = 0; y < Height; y++)
        {
            Array.Copy(Pixels, y * Width, rows, y * (Width + 1) + 1, Width);
        }

        using var png = new MemoryStream();
        png.Write([0x89, .. "PNG\r\n\u001A\n"u8]);
        WriteChunk(png, [.. "IHDR"u8, .. BigEndian((uint)Width), .. BigEndian((uint)Height), 8, 3, 0, 0, 0]);
        WriteChunk(png, [.. "PLTE"u8, .. Colours]);
        WriteChunk(png, [.. "IDAT"u8, .. Deflate(rows)]);
        WriteChunk(png, [.. "IEND"u8]);
        return png.ToArray();
    }

    private static void WriteChunk(Stream png, byte[] typeAndData)
    {
        uint crc = uint.MaxValue;
        foreach (byte next in typeAndData)
        {
            crc ^= next;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ (0xEDB88320 * (crc & 1));
            }
        }

        png.Write(BigEndian((uint)typeAndData.Length - 4));
        png.Write(typeAndData);
        png.Write(BigEndian(~crc));
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
