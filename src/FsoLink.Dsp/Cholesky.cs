namespace FsoLink.Dsp;

/// <summary>Solves small symmetric positive-definite systems without allocating.</summary>
[Experimental("FsoLinkInternal")]
public static class Cholesky
{
    /// <summary>
    /// Replaces <paramref name="vector"/> with the solution. Reads and overwrites the lower triangle of the row-major
    /// <paramref name="matrix"/>. False if the matrix is not positive definite.
    /// </summary>
    public static bool TrySolve(Span<double> matrix, Span<double> vector)
    {
        if (!TryFactor(matrix, vector.Length))
        {
            return false;
        }

        Substitute(matrix, vector);
        return true;
    }

    /// <summary>Replaces the lower triangle with its Cholesky factor, for any number of solutions.</summary>
    internal static bool TryFactor(Span<double> matrix, int size)
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double sum = matrix[row * size + column];
                for (int k = 0; k < column; k++)
                {
                    sum -= matrix[row * size + k] * matrix[column * size + k];
                }

                if (column == row && !(sum > 0 && double.IsFinite(sum)))
                {
                    return false;
                }

                matrix[row * size + column] = column == row ? Math.Sqrt(sum) : sum / matrix[column * size + column];
            }
        }

        return true;
    }

    /// <summary>Replaces <paramref name="vector"/> with the solution, given the factored matrix.</summary>
    internal static void Substitute(ReadOnlySpan<double> matrix, Span<double> vector)
    {
        int size = vector.Length;
        for (int row = 0; row < size; row++)
        {
            for (int k = 0; k < row; k++)
            {
                vector[row] -= matrix[row * size + k] * vector[k];
            }

            vector[row] /= matrix[row * size + row];
        }

        for (int row = size - 1; row >= 0; row--)
        {
            for (int k = row + 1; k < size; k++)
            {
                vector[row] -= matrix[k * size + row] * vector[k];
            }

            vector[row] /= matrix[row * size + row];
        }
    }
}
