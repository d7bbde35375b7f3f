// The page's view of BenchStatus.cs, for the JSDoc types in Page/.

declare const uPlot: typeof import("uplot");

type Figure = number | null;

interface Laser {
  name: string;
  identity: string | null;
  output: "on" | "off" | "unknown";
  current: Figure;
  temperature: Figure;
  thermistorOhms: Figure;
  interlockOpen: boolean | null;
  fault: string | null;
}

interface ScopePicture {
  kind: "eye" | "constellation" | "lasers" | "slots";
  x: Figure[];
  y: Figure[];
}

interface Direction {
  name: string;
  mode: string | null;
  modeBitsPerSecond: Figure;
  goodputBitsPerSecond: Figure;
  retransmissions: number;
  packetsDropped: number;
}

interface Status {
  link: { name: string; description: string; source: "simulated" | "hardware" | "replay"; payloadBitsPerSecond: number; hasLaserDriver: boolean };
  state: string;
  advice: string | null;
  interference: string | null;
  fault: string | null;
  seconds: number;
  totals: { seconds: number; framesReceived: number; frameErrors: number; framesLost: number; fer: Figure; ber: Figure; preFecBer: Figure; sampleGaps: number; underflows: number; availability: Figure; outages: number; longestOutageSeconds: number } | null;
  recent: { snrDb: Figure; fer: Figure; ber: Figure; preFecBer: Figure; goodputBitsPerSecond: Figure; clippedFraction: Figure; queueFill: number; headroom: Figure; signalPhotons: Figure; backgroundPhotons: Figure } | null;
  apertures: { levelDbfs: Figure; mean: Figure }[];
  spectrum: { firstHertz: number; stepHertz: number; db: Figure[] } | null;
  scope: ScopePicture | null;
  subcarrierSnrDb: Figure[] | null;
  pathGains: Figure[][] | null;
  fades: { scintillationIndex: number; firstDb: number; stepDb: number; shares: Figure[] } | null;
  directions: Direction[] | null;
  lasers: Laser[];
  controls: { driveLevel: Figure; mostDriveLevel: Figure; snrDb: Figure; rytovVariance: Figure; signalPhotons: Figure } | null;
  recording: { path: string; isActive: boolean; seconds: number; samplesDropped: number; error: string | null } | null;
}
