// What wasm-bindgen makes of `src/front/web/bindings.rs`.
declare module "natsem" {
  export interface Host {
    isDue(): boolean;
    report(progress: string): boolean;
  }
  export class Natsem {
    handle(request: string, columns: number, host: Host): string;
  }
  export default function init(options: { module_or_path: URL }): Promise<unknown>;
}
