// GPIO chips from the kernel's gpio-sim, and the buttons on their pins.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Guest, onHost } from './guest.ts';

const CHIPS = '/sys/kernel/config/gpio-sim';
/** On every chip, "rival" holds this pin for good. */
export const BUSY_PIN = 9;

export class SimulatedChips {
  private readonly guest: Guest;

  private constructor(guest: Guest) {
    this.guest = guest;
  }

  static async load(guest: Guest): Promise<SimulatedChips> {
    copyFileSync(await onHost('test/guest/support/make-gpio-sim'), join(guest.share, 'gpio-sim.ko'));
    await guest.run(`modprobe configfs; insmod /share/gpio-sim.ko
      mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config`);
    return new SimulatedChips(guest);
  }

  /** Adds a chip of 28 pins. lytte knows a Pi's header by its label. */
  async add(name: string, label: string): Promise<void> {
    await this.guest.run(`mkdir -p ${CHIPS}/${name}/bank/line${BUSY_PIN}/hog; cd ${CHIPS}/${name}/bank
      echo 28 >num_lines; echo ${label} >label
      echo rival >line${BUSY_PIN}/hog/name; echo input >line${BUSY_PIN}/hog/direction
      echo 1 >../live`);
  }

  async remove(name: string): Promise<void> {
    await this.guest.run(`echo 0 >${CHIPS}/${name}/live`);
  }

  /**
   * Runs a script that works a chip's pins. It is timed by the guest, so a busy host can't turn a press into a hold.
   * `press PIN` is for a button to 3.3 V, and `ground PIN [SECONDS]` for one to ground.
   */
  run(chip: string, script: string): Promise<string> {
    return this.guest.run(`cd /sys/devices/platform/$(<${CHIPS}/${chip}/dev_name)/$(<${CHIPS}/${chip}/bank/chip_name)
      exec 3<> <(:)
      rest() { read -t $1 -u 3 || true; }
      high() { echo pull-up >sim_gpio$1/pull; rest \${2:-0.075}; }
      low() { echo pull-down >sim_gpio$1/pull; rest \${2:-0.075}; }
      press() { high $1; low $1; }
      ground() { low $1 \${2:-0.15}; high $1 0.15; }
      bounce() { high $1 0.002; low $1 0.002; high $1 0.002; low $1 0.002; high $1
                 low $1 0.002; high $1 0.002; low $1 0.002; high $1 0.002; low $1; }
      ${script}
      rest 0.3`);
  }
}
