// A polar code and gamma-gamma fades, with no link around them.
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using MathNet.Numerics.Distributions;

const int Words = 200;
const double RytovVariance = 1;
const double NoiseVariance = 0.15;

int[] order = ReliabilityOrder.ByPolarizationWeight(length: 1024, beta: 1.1892);
BlockCode code = BlockCodes.Polar(order, messageBits: 512, new PolarOptions { CrcBits = 16, ListSize = 8 });

var random = new Random(1);
byte[] messages = random.GetItems<byte>([0, 1], Words * code.MessageBits);
var codewords = new byte[Words * code.CodeBits];
code.Encode(messages, codewords);

IntensityLaw law = IntensityLaw.GammaGamma(Turbulence.Alpha(RytovVariance), Turbulence.Beta(RytovVariance));
var fades = new float[codewords.Length];
Fades.Independent(law, seed: 1).Fill(fades);

// On-off keying with a mean light of one. The receiver knows each fade.
var llrs = new float[codewords.Length];
for (int i = 0; i < llrs.Length; i++)
{
    double received = 2 * codewords[i] * fades[i] + Normal.Sample(random, 0, Math.Sqrt(NoiseVariance));
    llrs[i] = (float)(2 * fades[i] * (fades[i] - received) / NoiseVariance);
}

var decoded = new byte[messages.Length];
code.CreateDecoder().Decode(llrs, decoded);

int before = llrs.Where((llr, i) => llr < 0 != (codewords[i] == 1)).Count();
int after = decoded.Where((bit, i) => bit != messages[i]).Count();
Console.WriteLine($"{before} bits were wrong before decoding, and {after} after.");
return after < before / 100 ? 0 : 1;
