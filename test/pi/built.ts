/** The files that test/pi/prepare has made. */
export function built(): { image: string; deb: string } {
  const { LYTTE_IMAGE: image, LYTTE_DEB: deb } = process.env;
  if (!image || !deb) throw new Error('run these tests with: scripts/test pi');
  return { image, deb };
}
