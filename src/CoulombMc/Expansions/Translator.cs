using System.Runtime.CompilerServices;
using CoulombMc.Simd;

namespace CoulombMc.Expansions;

/// <summary>
/// Applies <see cref="MirroredTranslation"/>s: one source pushed to many targets, or many sources pulled to one target.
/// The caller lists the partners of each translation in the order of its mirrors, with null for one that is absent.
/// </summary>
internal sealed unsafe class Translator<TLanes> where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Classes = ParityLayout.Classes, RowSize = Classes * Classes;

    private readonly ParityLayout _layout;

    // Both hold, for each row of an expansion, eight numbers for each of the eight parts.
    private readonly double* _inputs, _outputs;
    private readonly double* _zeros, _discarded;

    public Translator(ParityLayout layout, Arena arena)
    {
        _layout = layout;
        _inputs = arena.Allocate<double>(layout.Rows * RowSize);
        _outputs = arena.Allocate<double>(layout.Rows * RowSize);
        _zeros = arena.Allocate<double>(layout.Size);
        _discarded = arena.Allocate<double>(layout.Size);
    }

    /// <summary>The whole of a translation that is its own mirror image along every axis, and so keeps the classes apart.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void AddUnmirrored(MirroredTranslation translation, double* source, double* target)
    {
        for (int lane = 0; lane < Classes; lane += TLanes.Count)
        {
            double* element = translation.Elements + lane, output = target + lane;
            foreach (int length in translation.RowLengths)
            {
                TLanes sum = default;
                for (int column = 0; column < length; column++, element += Classes) sum = TLanes.Fma(At(element), At(source + column * Classes + lane), sum);
                Put(output, sum, adds: true);
                output += Classes;
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    public void BeginPush(double* source)
    {
        for (int row = 0; row < _layout.Rows; row++)
            for (int part = 0; part < Classes; part++)
                for (int lane = 0; lane < Classes; lane++)
                    _inputs[row * RowSize + part * Classes + lane] = source[row * Classes + (lane ^ part)];
    }

    [MethodImpl(Jit.Kernel)]
    public void Push(MirroredTranslation translation, double** targets)
    {
        int[] mirrors = translation.Mirrors;
        new Span<double>(_outputs, translation.RowLengths.Length * RowSize).Clear();
        Multiply(translation);
        double** parts = stackalloc double*[Classes], sums = stackalloc double*[Classes];
        for (int i = 0; i < Classes; i++)
        {
            parts[i] = _outputs + (i < mirrors.Length ? mirrors[i] : ~mirrors[^1] & 7) * Classes;
            sums[i] = i < mirrors.Length && targets[i] != null ? targets[i] : _discarded;
        }
        SumsAndDifferences(parts, RowSize, sums, Classes, translation.RowLengths.Length, mirrors.Length, adds: true);
    }

    public void BeginPull() => new Span<double>(_outputs, _layout.Rows * RowSize).Clear();

    [MethodImpl(Jit.Kernel)]
    public void Pull(MirroredTranslation translation, double** sources)
    {
        int[] mirrors = translation.Mirrors;
        double** present = stackalloc double*[Classes], parts = stackalloc double*[Classes];
        bool any = false;
        for (int i = 0; i < Classes; i++)
        {
            bool isPresent = i < mirrors.Length && sources[i] != null;
            present[i] = isPresent ? sources[i] : _zeros;
            parts[i] = _inputs + (i < mirrors.Length ? mirrors[i] : 0) * Classes;
            any |= isPresent;
        }
        if (!any) return;
        SumsAndDifferences(present, Classes, parts, RowSize, translation.Columns, mirrors.Length, adds: false);
        Multiply(translation);
    }

    /// <summary>Overwrites the target with all that was pulled.</summary>
    [MethodImpl(Jit.Kernel)]
    public void EndPull(double* target)
    {
        double* parts = _outputs;
        for (int row = 0; row < _layout.Rows; row++, parts += RowSize)
            for (int lane = 0; lane < Classes; lane++)
                *target++ = (parts[lane] + parts[8 + (lane ^ 1)] + (parts[16 + (lane ^ 2)] + parts[24 + (lane ^ 3)]))
                    + (parts[32 + (lane ^ 4)] + parts[40 + (lane ^ 5)] + (parts[48 + (lane ^ 6)] + parts[56 + (lane ^ 7)]));
    }

    /// <summary>The Walsh-Hadamard transform of eight arrays of rows, of which the first <paramref name="count"/> results are wanted.</summary>
    [MethodImpl(Jit.Inline)]
    private static void SumsAndDifferences(double** from, int fromStride, double** to, int toStride, int rows, int count, bool adds)
    {
        for (int lane = 0; lane < Classes; lane += TLanes.Count)
        {
            for (nint row = 0, i = lane, o = lane; row < rows; row++, i += fromStride, o += toStride)
            {
                TLanes a = At(from[0] + i), b = At(from[1] + i), c = At(from[2] + i), d = At(from[3] + i);
                (a, b, c, d) = (a + b, a - b, c + d, c - d);
                (a, b, c, d) = (a + c, b + d, a - c, b - d);
                if (count > 4)
                {
                    TLanes e = At(from[4] + i), f = At(from[5] + i), g = At(from[6] + i), h = At(from[7] + i);
                    (e, f, g, h) = (e + f, e - f, g + h, g - h);
                    (e, f, g, h) = (e + g, f + h, e - g, f - h);
                    Put(to[4] + o, a - e, adds);
                    Put(to[5] + o, b - f, adds);
                    Put(to[6] + o, c - g, adds);
                    Put(to[7] + o, d - h, adds);
                    (a, b, c, d) = (a + e, b + f, c + g, d + h);
                }
                Put(to[0] + o, a, adds);
                if (count > 1) Put(to[1] + o, b, adds);
                if (count <= 2) continue;
                Put(to[2] + o, c, adds);
                Put(to[3] + o, d, adds);
            }
        }
    }

    /// <summary>Adds each part of the matrix, times that part of the inputs, to that part of the outputs.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Multiply(MirroredTranslation translation)
    {
        int[] mirrors = translation.Mirrors;
        int count = mirrors.Length;
        nint second = count > 1 ? mirrors[1] * Classes : 0, third = count > 2 ? mirrors[2] * Classes : 0, fourth = second + third, tile = count * Classes;
        for (int lane = 0; lane < Classes; lane += TLanes.Count)
        {
            double* element = translation.Elements + lane, output = _outputs + lane;
            foreach (int length in translation.RowLengths)
            {
                TLanes a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
                for (double* input = _inputs + lane, end = input + length * RowSize; input < end; input += RowSize, element += tile)
                {
                    a = TLanes.Fma(At(element), At(input), a);
                    if (count == 1) continue;
                    b = TLanes.Fma(At(element + 8), At(input + second), b);
                    if (count == 2) continue;
                    c = TLanes.Fma(At(element + 16), At(input + third), c);
                    d = TLanes.Fma(At(element + 24), At(input + fourth), d);
                    if (count == 4) continue;
                    e = TLanes.Fma(At(element + 32), At(input + 32), e);
                    f = TLanes.Fma(At(element + 40), At(input + 40), f);
                    g = TLanes.Fma(At(element + 48), At(input + 48), g);
                    h = TLanes.Fma(At(element + 56), At(input + 56), h);
                }
                Put(output, a, adds: true);
                if (count > 1) Put(output + second, b, adds: true);
                if (count > 2)
                {
                    Put(output + third, c, adds: true);
                    Put(output + fourth, d, adds: true);
                }
                if (count > 4)
                {
                    Put(output + 32, e, adds: true);
                    Put(output + 40, f, adds: true);
                    Put(output + 48, g, adds: true);
                    Put(output + 56, h, adds: true);
                }
                output += RowSize;
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes At(double* address) => *(TLanes*)address;

    [MethodImpl(Jit.Inline)]
    private static void Put(double* address, TLanes value, bool adds) => *(TLanes*)address = adds ? *(TLanes*)address + value : value;
}
