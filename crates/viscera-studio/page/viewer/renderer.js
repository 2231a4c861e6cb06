// Drawing organs with WebGL2.

import { channels } from "./organ.js";
import { add, dot, scale, subtract, unit } from "./vectors.js";

/** In the order of their locations in the vertex shader. */
const ATTRIBUTES = ["position", "normal", "tangent", "uv", "region"];
/** The regions that have a tint of their own. Any more share the last. */
const TINTS = 128;
/** Further levels of a map would mix its charts. */
const COARSEST_LEVEL = 3;
/** The nearest and the farthest that is drawn, in distances of the target. */
const DEPTH_RANGE = [0.01, 200];

const [vertexSource, fragmentSource] = await Promise.all(
  ["vert", "frag"].map(async (stage) => (await fetch(`viewer/surface.${stage}`)).text()),
);

export class Renderer {
  #gl;
  #programs;
  /** What the graphics card has of each mesh, pair of maps and section. */
  #uploaded;

  /** Throws if the browser has no WebGL2. If the graphics card is reset, `redraw` is called. */
  constructor(canvas, redraw) {
    this.#gl = canvas.getContext("webgl2", { antialias: false });
    if (!this.#gl) throw new Error("The studio needs WebGL2, which this browser lacks or has turned off.");
    const forget = () => ([this.#programs, this.#uploaded] = [new Map(), new WeakMap()]);
    forget();
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => forget() && redraw());
  }

  /** Whether the processor stands in for a graphics card. */
  get isInSoftware() {
    const name = this.#gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? this.#gl.RENDERER;
    return /swiftshader|llvmpipe|basic render/i.test(this.#gl.getParameter(name));
  }

  /** Draws `organs` as `view` sees them. A `plane` takes away what lies before it, and shows its `section`. */
  draw(organs, view, { isLitByScope, plane, section }) {
    const gl = this.#gl;
    if (gl.isContextLost()) return;
    const { width, height } = gl.canvas;
    const [right, up, forward] = view.axes;
    gl.viewport(0, 0, width, height);
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);

    const fromEye = (direction, origin) => [...direction, dot(direction, subtract(view.eye, origin))];
    const sectionAxis = (axis) => (section ? fromEye(section.axes[axis], section.origin) : [0, 0, 0, 0]);
    for (const organ of organs) {
      const { mesh, maps } = organ.shown;
      const at = this.#use([`TINTS ${TINTS}`, maps && "TEXTURED", plane && "CUT"].filter(Boolean));
      gl.uniform3fv(at("eye"), view.eye);
      gl.uniformMatrix3fv(at("axes"), false, view.axes.flat());
      gl.uniform2fv(at("focalLength"), scale([1 / width, 1 / height], view.focalLength * Math.min(width, height)));
      gl.uniform2fv(at("depthRange"), scale(DEPTH_RANGE, view.distance));
      gl.uniform1i(at("isEndoscope"), view.isEndoscope);
      gl.uniform1f(at("lampReach"), isLitByScope ? 1.5 * view.distance : 0);
      gl.uniform3fv(at("lamp"), unit(add(add(scale(forward, -1), up, 0.5), right, -0.35)));
      gl.uniform3fv(at("tints"), organ.tints.slice(0, TINTS).flat());
      if (maps) {
        const [colour, relief] = this.#upload(maps, () => this.#maps(maps));
        this.#bind(at("colourAndRoughness"), 0, colour);
        this.#bind(at("relief"), 1, relief);
      }
      if (plane) {
        const { image } = section ?? NO_SECTION;
        const [texture] = this.#upload(section ?? NO_SECTION, () => [this.#texture(image.width, image.data)]);
        this.#bind(at("section"), 2, texture);
        gl.uniform4fv(at("plane"), fromEye(plane.normal, plane.point));
        gl.uniform4fv(at("sectionAcross"), sectionAxis(0));
        gl.uniform4fv(at("sectionDown"), sectionAxis(1));
        gl.uniform3fv(at("bulkColour"), channels(organ.colours[0]));
        gl.uniform1i(at("isClosed"), organ.isClosed);
      }
      gl[organ.isClosed && !organ.isBackdrop && !plane ? "enable" : "disable"](gl.CULL_FACE);
      gl.bindVertexArray(this.#upload(mesh, () => this.#vertexArray(mesh))[0]);
      gl.drawElements(gl.TRIANGLES, mesh.corners.length, gl.UNSIGNED_INT, 0);
    }
  }

  /** Switches to the shaders with these `features`, and returns the function that finds their uniforms. */
  #use(features) {
    const gl = this.#gl;
    const header = ["#version 300 es", "precision highp float;", ...features.map((it) => `#define ${it}`), ""].join("\n");
    if (!this.#programs.has(header)) {
      const program = gl.createProgram();
      for (const [stage, source] of [[gl.VERTEX_SHADER, vertexSource], [gl.FRAGMENT_SHADER, fragmentSource]]) {
        const shader = gl.createShader(stage);
        gl.shaderSource(shader, header + source);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
      }
      gl.linkProgram(program);
      if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
      this.#programs.set(header, { program, locations: {} });
    }
    const { program, locations } = this.#programs.get(header);
    gl.useProgram(program);
    return (name) => (locations[name] ??= gl.getUniformLocation(program, name));
  }

  /** The objects that `make` gives for `thing`, which are made once, and freed by its `release`. */
  #upload(thing, make) {
    const gl = this.#gl;
    if (!this.#uploaded.has(thing)) {
      const objects = make();
      this.#uploaded.set(thing, objects);
      thing.release = () => {
        for (const object of objects) {
          if (object instanceof WebGLTexture) gl.deleteTexture(object);
          else if (object instanceof WebGLBuffer) gl.deleteBuffer(object);
          else gl.deleteVertexArray(object);
        }
      };
    }
    return this.#uploaded.get(thing);
  }

  /** The vertex array of `mesh`, and then its buffers. */
  #vertexArray(mesh) {
    const gl = this.#gl;
    const objects = [gl.createVertexArray()];
    const buffer = (target, values) => {
      objects.push(gl.createBuffer());
      gl.bindBuffer(target, objects.at(-1));
      gl.bufferData(target, values, gl.STATIC_DRAW);
    };
    gl.bindVertexArray(objects[0]);
    buffer(gl.ELEMENT_ARRAY_BUFFER, mesh.corners);
    ATTRIBUTES.forEach((name, location) => {
      if (!(name in mesh.attributes)) return;
      buffer(gl.ARRAY_BUFFER, mesh.attributes[name].values);
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, mesh.attributes[name].size, gl.FLOAT, false, 0, 0);
    });
    return objects;
  }

  #maps({ side, bytes }) {
    const gl = this.#gl;
    return [bytes.subarray(0, bytes.length / 2), bytes.subarray(bytes.length / 2)].map((texels) => {
      const texture = this.#texture(side, texels);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAX_LEVEL, COARSEST_LEVEL);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_NEAREST);
      gl.generateMipmap(gl.TEXTURE_2D);
      return texture;
    });
  }

  #texture(side, texels) {
    const gl = this.#gl;
    const texture = gl.createTexture();
    // No shader reads this unit.
    gl.activeTexture(gl.TEXTURE3);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, texels);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
    return texture;
  }

  #bind(location, unit, texture) {
    const gl = this.#gl;
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.uniform1i(location, unit);
  }
}

/** Until a section has come, a cut face has the colour of its organ's bulk. */
const NO_SECTION = { image: new ImageData(1, 1) };
