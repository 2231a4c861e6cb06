// A mesh as the server sends it, and the rays that meet it.

import { add, dot, scale, subtract } from "./vectors.js";

export class Mesh {
  /** Three vertices for each triangle. */
  corners;
  /** By name, the `size` for each vertex and the `values`. */
  attributes = {};

  constructor({ corners, vertices, attributes, bytes }) {
    this.corners = new Uint32Array(bytes.buffer, 0, corners);
    let offset = this.corners.byteLength;
    for (const [name, size] of attributes) {
      this.attributes[name] = { size, values: new Float32Array(bytes.buffer, offset, size * vertices) };
      offset += this.attributes[name].values.byteLength;
    }
  }

  /** The least and the greatest distance of a vertex along `direction`. */
  extent([x, y, z]) {
    const points = this.attributes.position.values;
    let [least, most] = [Infinity, -Infinity];
    for (let i = 0; i < points.length; i += 3) {
      const along = x * points[i] + y * points[i + 1] + z * points[i + 2];
      least = Math.min(least, along);
      most = Math.max(most, along);
    }
    return [least, most];
  }

  /**
   * The first triangle that a ray meets after it has gone `start` far, by the test of Möller and Trumbore (1997):
   * its `distance`, its `region`, and whether it `isBack`. A click is rare, so that every triangle is tried.
   */
  cast(origin, [dx, dy, dz], start = 0) {
    const { corners, attributes } = this;
    const points = attributes.position.values;
    let nearest = null;
    for (let corner = 0; corner < corners.length; corner += 3) {
      const a = 3 * corners[corner], b = 3 * corners[corner + 1], c = 3 * corners[corner + 2];
      const ux = points[b] - points[a], uy = points[b + 1] - points[a + 1], uz = points[b + 2] - points[a + 2];
      const vx = points[c] - points[a], vy = points[c + 1] - points[a + 1], vz = points[c + 2] - points[a + 2];
      const ox = origin[0] - points[a], oy = origin[1] - points[a + 1], oz = origin[2] - points[a + 2];
      const px = dy * vz - dz * vy, py = dz * vx - dx * vz, pz = dx * vy - dy * vx;
      const qx = oy * uz - oz * uy, qy = oz * ux - ox * uz, qz = ox * uy - oy * ux;
      const facing = ux * px + uy * py + uz * pz;
      const u = (ox * px + oy * py + oz * pz) / facing;
      const v = (dx * qx + dy * qy + dz * qz) / facing;
      const distance = (vx * qx + vy * qy + vz * qz) / facing;
      if (u >= 0 && v >= 0 && u + v <= 1 && distance > start && distance < (nearest?.distance ?? Infinity)) {
        nearest = { distance, region: attributes.region.values[a / 3], isBack: facing < 0 };
      }
    }
    return nearest;
  }
}

/** What a ray meets first of these `organs`, less what lies before a cutting `plane`. */
export function pick(organs, origin, direction, plane) {
  const start = plane ? dot(plane.normal, subtract(plane.point, origin)) / dot(plane.normal, direction) : 0;
  if (start < 0) return null;
  const hits = organs.flatMap((organ) => {
    const hit = organ.shown.mesh.cast(origin, direction, start);
    if (!hit) return [];
    // A ray that leaves an organ without having entered it has come in through the cut.
    const isWithin = hit.isBack && organ.isClosed && !organ.isBackdrop;
    const isOnCut = isWithin && Boolean(plane);
    const [distance, region] = isOnCut ? [start, 0] : [hit.distance, hit.region];
    return { organ, region: organ.regions[region], distance, isWithin, point: add(origin, scale(direction, distance)) };
  });
  return hits.sort((a, b) => a.distance - b.distance)[0] ?? null;
}
